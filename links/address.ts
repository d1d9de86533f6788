// An address is one whole number below 2^53: four bits of address space over 49 bits of folded program address.
// Programs on x86-64, AArch64 and GPUs use the lowest and the highest 2^48 bytes of the 64-bit range. Folding drops
// the gap between the two, so no two of their addresses meet. Use division and %, never a 32-bit operator.

const WORD: number = 2 ** 32;
const HALF_HIGH_WORDS: number = 2 ** 16;
export const FOLDED_BYTES: number = 2 ** 49;
const SLOTS: number = 16;

/** How many applications can be told apart. */
export const ADDRESS_SPACES: number = 1024;

/** What `foldAddress` gives for an address in the gap. */
export const UNFOLDABLE: number = -1;

/** Folds the 64-bit address with these unsigned halves. Addresses below 2^48 stay as they are. */
export function foldAddress(high: number, low: number): number {
  if (high < HALF_HIGH_WORDS) return high * WORD + low;
  if (high < WORD - HALF_HIGH_WORDS) return UNFOLDABLE;
  return (high - (WORD - 2 * HALF_HIGH_WORDS)) * WORD + low;
}

/**
 * Where an application's address 0 lies. The first 16 spaces have a slot each. Later ones share the slots, each
 * starting midway between earlier starts, so 64 spaces of user-mode x86 or GPU addresses (below 2^47) never meet,
 * and beyond that two addresses meet only if they are an exact multiple of 8 TiB apart.
 */
export function addressSpaceOrigin(space: number): number {
  let origin = (space % SLOTS) * FOLDED_BYTES;
  let step = FOLDED_BYTES / 2;
  for (let round = Math.floor(space / SLOTS); round > 0; round >>= 1, step /= 2) origin += (round & 1) * step;
  return origin;
}

/** Moves a folded address into the space that starts at `origin`, wrapping within its slot. */
export function placeAddress(folded: number, origin: number): number {
  const slotEnd = (Math.floor(origin / FOLDED_BYTES) + 1) * FOLDED_BYTES;
  return folded < slotEnd - origin ? origin + folded : origin - FOLDED_BYTES + folded;
}

/** The program's own 64-bit address. `origin` matters only from the seventeenth address space on. */
export function unfoldAddress(address: number, origin: number = 0): bigint {
  const folded = ((address % FOLDED_BYTES) - (origin % FOLDED_BYTES) + FOLDED_BYTES) % FOLDED_BYTES;
  return BigInt.asUintN(64, BigInt.asIntN(49, BigInt(folded)));
}

export function formatAddress(address: number, origin: number = 0): string {
  return `0x${unfoldAddress(address, origin).toString(16)}`;
}
