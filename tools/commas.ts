/** A whole number with its thousands apart. `toLocaleString` would cost every command the start of Intl. */
export function withCommas(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}
