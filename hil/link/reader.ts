import { decodeFrame, type Frame } from '../../targets/agent/codec.js';

/** Longer than the longest frame: a snapshot of 512 cells. */
const LONGEST_LINE = 1 << 17;
const KEPT_LINES = 3;
const KEPT_LENGTH = 160;

/** Picks frames out of a stream of bytes, and is back in step at the first whole frame after any noise. */
export class FrameReader {
  noiseLines = 0;
  private pending = '';
  /** The last few different lines that were no frame, such as an engine's error and the boot message after it. */
  private noise: string[] = [];

  push(text: string): Frame[] {
    const lines = (this.pending + text).split('\n');
    this.pending = lines.pop()!.slice(-LONGEST_LINE);
    return lines.flatMap((line) => {
      const frame = decodeFrame(line);
      if (!frame && line.trim()) {
        this.noiseLines++;
        this.noise = withLine(this.noise, line);
      }
      return frame ?? [];
    });
  }

  /** What came that was no frame, with any line that is not ended. */
  get lastNoise(): string {
    return withLine(this.noise, this.pending).join(' / ');
  }

  forgetNoise(): void {
    this.noise = [];
  }
}

/** Both ends of a long line are kept, since an error may break into a reply. */
function withLine(lines: string[], line: string): string[] {
  const text = line.trim();
  const kept = text.length > KEPT_LENGTH ? `${text.slice(0, KEPT_LENGTH / 2)}...${text.slice(-KEPT_LENGTH / 2)}` : text;
  return !kept || lines.includes(kept) ? lines : [...lines, kept].slice(-KEPT_LINES);
}
