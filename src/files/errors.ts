import { distance } from 'fastest-levenshtein';

/** A fault in what the user supplied. Its message names the place, the cause and the remedy. */
export class InputError extends Error {
  override name = 'InputError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EEXIST: 'part of the path is not a folder. Check the path',
  EACCES: 'permission denied. Check its owner and mode',
  EROFS: 'the file system is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space',
};

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Words a failed read or write for the user. */
export function fileError(path: string, action: 'read' | 'write', error: unknown): InputError {
  const cause = SYSTEM_CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`${path}: cannot ${action}: ${cause}.`);
}

/** The candidate that a mistyped word most likely meant, if one is near. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const gap = (candidate: string): number => distance(word.toLowerCase(), candidate.toLowerCase());
  const best = candidates.toSorted((a, b) => gap(a) - gap(b))[0];
  return best !== undefined && gap(best) <= Math.max(2, best.length / 3) ? best : undefined;
}

export function didYouMean(word: string, candidates: readonly string[]): string {
  const best = nearest(word, candidates);
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

/** Users' text for a terminal: control characters could otherwise act as commands. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '?');
}
