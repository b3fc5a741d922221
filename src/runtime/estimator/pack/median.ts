/** Moves the middle value of the first `count` to its place, and returns that place. */
export function selectMedian(values: number[], count: number): number {
  const middle = count >> 1;
  for (let left = 0, right = count - 1; left < right;) {
    const pivot = values[middle];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (pivot < values[j]) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < middle) left = i;
    if (middle < i) right = j;
  }
  return middle;
}
