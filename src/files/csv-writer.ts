const [COMMA, MINUS, POINT, ZERO, NEWLINE] = [...',-.0\n'].map((character) => character.charCodeAt(0));
const POWERS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const LONGEST_FIELD = 32;

/** Rows of numbers as CSV bytes. It is several times quicker than toFixed, which would set replay's speed. */
export class NumberRows {
  private bytes = Buffer.allocUnsafe(1 << 18);
  private length = 0;

  /** Adds a field with up to 9 decimals. A value that is not known is left empty. */
  add(value: number, decimals: number): void {
    if (this.length + LONGEST_FIELD > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes], 2 * this.bytes.length);
    const size = Math.abs(value);
    if (size < 2e9) {
      let whole = size | 0;
      let fraction = ((size - whole) * POWERS[decimals] + 0.5) | 0;
      if (fraction === POWERS[decimals]) [whole, fraction] = [whole + 1, 0];
      if (value < 0 && whole + fraction > 0) this.bytes[this.length++] = MINUS;
      let digits = 1;
      while (digits < POWERS.length && whole >= POWERS[digits]) digits++;
      this.addDigits(whole, digits);
      if (fraction > 0) {
        this.bytes[this.length++] = POINT;
        this.addDigits(fraction, decimals);
        while (this.bytes[this.length - 1] === ZERO) this.length--;
      }
    } else if (Number.isFinite(value)) {
      this.length += this.bytes.write(String(value), this.length, 'latin1');
    }
    this.bytes[this.length++] = COMMA;
  }

  endRow(): void {
    this.bytes[this.length - 1] = NEWLINE;
  }

  /** The rows since the last call. */
  take(): Buffer {
    const rows = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return rows;
  }

  private addDigits(integer: number, count: number): void {
    for (let i = count - 1, left = integer | 0; i >= 0; i--) {
      const above = (left / 10) | 0;
      this.bytes[this.length + i] = ZERO + left - 10 * above;
      left = above;
    }
    this.length += count;
  }
}

/** Users' text as a CSV field that no spreadsheet takes for a formula. */
export function textField(text: string): string {
  return `"${text.replace(/^(?=[\s=+\-@])/, "'").replaceAll('"', '""')}"`;
}
