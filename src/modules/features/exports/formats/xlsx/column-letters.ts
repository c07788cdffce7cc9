/** The name that a spreadsheet gives a column, counted from 0. */
export function letterOf(index: number): string {
  return (index < 26 ? '' : letterOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/** The column of a reference such as `C` or `AB12`, from 0. */
export function indexOfLetter(reference: string): number {
  let number = 0;
  for (let place = 0; reference.charCodeAt(place) >= 65; place++)
    number = number * 26 + reference.charCodeAt(place) - 64;
  return number - 1;
}
