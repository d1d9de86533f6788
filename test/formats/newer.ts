// Each makes a file claim the next version of its format.

/** The version is a little-endian word after a signature. */
export function withNextWord(bytes, signature) {
  const copy = Buffer.from(bytes);
  copy.writeUInt32LE(copy.readUInt32LE(signature.length) + 1, signature.length);
  return copy;
}

export function withNextNumber(pattern) {
  return (bytes) =>
    Buffer.from(
      bytes.toString("latin1").replace(pattern, (_, head, number) => head + (Number(number) + 1)),
      "latin1",
    );
}

export const withNextTag = withNextNumber(/(tickmesh-[a-z-]+\/)(\d+)/);
