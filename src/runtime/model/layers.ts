/** For each shell layer from the centre out, its offset from the mean per unit of each mode's lag. */
export type LayerShapes = number[][];

/** Recovers the stoichiometry of each layer from the modes, into an array that the caller owns. */
export function shellLayers(shapes: LayerShapes, mean: number, lags: number[], out: number[]): number[] {
  for (let layer = 0; layer < shapes.length; layer++) {
    let stoichiometry = mean;
    for (let i = 0; i < lags.length; i++) stoichiometry += shapes[layer][i] * lags[i];
    out[layer] = stoichiometry;
  }
  return out;
}
