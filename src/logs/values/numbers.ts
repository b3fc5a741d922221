export type DecimalMark = '.' | ',';

const GROUPED = {
  '.': /^[-+]?\d{1,3}([,' \u00a0\u202f’]\d{3})+(\.\d*)?$/,
  ',': /^[-+]?\d{1,3}([.' \u00a0\u202f’]\d{3})+(,\d*)?$/,
};
const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, i) => Number(`1e${i}`));

function parseUnusual(field: string, mark: DecimalMark): number {
  let text = field
    .trim()
    .replace(/[\uff0b-\uff19]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .replace(/^['"=]+|"$/g, '')
    .replace(/^[\u2212\u2013]/, '-');
  if (/^\([\d.,' ]+\)$/.test(text)) text = `-${text.slice(1, -1)}`;
  else if (/^[\d.,]+-$/.test(text)) text = `-${text.slice(0, -1)}`;
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[^-\d.]/g : /[^-\d,]/g, '');
  if (mark === ',') text = text.replace(',', '.');
  const value = PLAIN.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** NaN for anything that is not wholly a number. An empty field is never 0. */
export function parseNumber(field: string | undefined, mark: DecimalMark): number {
  if (!field) return NaN;
  // Up to 15 digits and their power of ten are exact doubles, so this quotient is correctly rounded.
  const markCode = mark === '.' ? 46 : 44;
  const start = field.charCodeAt(0) === 45 ? 1 : 0;
  let mantissa = 0;
  let markAt = -1;
  for (let i = start; i < field.length; i++) {
    const code = field.charCodeAt(i);
    if (code >= 48 && code <= 57) mantissa = 10 * mantissa + (code - 48);
    else if (code === markCode && markAt < 0) markAt = i;
    else return parseUnusual(field, mark);
  }
  const digits = field.length - start - (markAt < 0 ? 0 : 1);
  if (digits === 0 || digits > 15) return parseUnusual(field, mark);
  return ((start ? -1 : 1) * mantissa) / POWERS_OF_TEN[markAt < 0 ? 0 : field.length - 1 - markAt];
}

/** The mark that these fields prove, if any does. "1,234" proves nothing; "0,234" and "1.234,5" do. */
export function provenMark(fields: string[]): DecimalMark | undefined {
  const votes = { '.': 0, ',': 0 };
  for (const field of fields) {
    const [, whole, mark, decimals] = /^[-+\u2212(]?([\d.,' ]*)([.,])(\d+)(e[-+]?\d+)?\)?$/i.exec(field.trim()) ?? [];
    if (!mark) continue;
    if (whole.includes(mark)) votes[mark === '.' ? ',' : '.']++;
    else if (decimals.length !== 3 || !/^[1-9]\d{0,2}$/.test(whole)) votes[mark as DecimalMark]++;
  }
  if (votes['.'] === votes[',']) return undefined;
  return votes['.'] > votes[','] ? '.' : ',';
}

/** The value that this share of the values lies below. */
export function quantile(values: number[], share: number): number {
  const sorted = new Float64Array(values.filter(Number.isFinite)).sort();
  return sorted[Math.floor(share * sorted.length)] ?? NaN;
}

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
export const median = (values: number[]): number => quantile(values, 0.5);

/** The differences between neighbours. */
export const stepsOf = (values: number[]): number[] => values.slice(1).map((value, i) => value - values[i]);
