// Numbers as spreadsheets write them: 1,234.5 in some countries, and 1.234,5 or 1 234,5 in others.

export type DecimalMark = "." | ",";
const MARKS: readonly DecimalMark[] = [".", ","];

const GROUPED: Readonly<Record<DecimalMark, RegExp>> = {
  ".": /^[1-9]\d{0,2}([,'\s]\d{3})+(\.\d+)?$/,
  ",": /^[1-9]\d{0,2}([.'\s]\d{3})+(,\d+)?$/,
};

/** NaN if the text is no number with that mark. */
export function numberWith(mark: DecimalMark, text: string): number {
  if (GROUPED[mark].test(text)) return Number(text.replace(/\D/g, (sign) => (sign === mark ? "." : "")));
  if (text === "" || (mark === "," && text.includes("."))) return Number.NaN;
  return Number(text.replace(mark, "."));
}

/** The different numbers that a text may stand for: two for `1.234`, one for `0,5`, and none for a word. */
export function readingsOf(text: string): number[] {
  return [...new Set(MARKS.map((mark) => numberWith(mark, text)).filter(Number.isFinite))];
}

/** The one mark with which every number among the texts can be read, if they settle it. */
export function decimalMarkOf(texts: readonly string[]): DecimalMark | undefined {
  const numbers = texts.filter((text) => /[.,]/.test(text) && readingsOf(text).length > 0);
  const possible = MARKS.filter((mark) => numbers.every((text) => Number.isFinite(numberWith(mark, text))));
  return possible.length === 1 ? possible[0] : undefined;
}
