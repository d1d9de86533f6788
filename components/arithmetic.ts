export function roundUp(amount: number, unit: number): number {
  return Math.ceil(amount / unit) * unit;
}

export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
