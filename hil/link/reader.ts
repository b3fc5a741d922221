import { decodeFrame, type Frame } from '../../targets/agent/codec.js';

/** Longer than the longest frame: a snapshot of 512 cells. */
const LONGEST_LINE = 1 << 17;

/** Picks frames out of a stream of bytes, and is back in step at the first whole frame after any noise. */
export class FrameReader {
  /** The last text that was no frame, such as a boot message or an engine's error. */
  lastNoise = '';
  noiseLines = 0;
  private pending = '';

  push(text: string): Frame[] {
    const lines = (this.pending + text).split('\n');
    this.pending = lines.pop()!.slice(-LONGEST_LINE);
    return lines.flatMap((line) => {
      const frame = decodeFrame(line);
      if (!frame && line.trim()) {
        this.noiseLines++;
        this.lastNoise = line.trim().slice(0, 120);
      }
      return frame ?? [];
    });
  }
}
