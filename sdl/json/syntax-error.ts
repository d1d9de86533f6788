import { printParseErrorCode, visit } from "jsonc-parser";
import { LIMITS, nestsTooDeep } from "../limits.js";
import { InputError } from "../problems.js";
import { excerpt } from "../reporter.js";

const CLOSE: string = "Check the brackets and commas before this point, and whether the file was cut short.";
const QUOTE: string = 'Put keys and text in straight double quotation marks (").';

const EXPLANATIONS: Readonly<Record<string, [cause: string, remedy: string]>> = {
  InvalidSymbol: ["this is no JSON value", QUOTE],
  PropertyNameExpected: ["a key is missing", `Remove any comma after the last member. ${QUOTE}`],
  ValueExpected: ["a value is missing", "Add it, or remove the comma after the last item."],
  ColonExpected: ["a colon is missing", "Put one between the key and its value."],
  CommaExpected: ["a comma is missing", "Add one after the item before this."],
  CloseBraceExpected: ['a "}" is missing', CLOSE],
  CloseBracketExpected: ['a "]" is missing', CLOSE],
  EndOfFileExpected: ["text follows the end", "Remove it, or check for a closing bracket too many."],
  InvalidCommentToken: ["comments are not allowed", "Remove the comment."],
  UnexpectedEndOfString: ["a string is never closed", 'End it with " on the same line.'],
  InvalidEscapeCharacter: ["a backslash starts no known escape", "Double each backslash, or use / in paths."],
  InvalidCharacter: ["a string holds a control character", "Write a tab as \\t."],
};

/** Says where and why JSON.parse failed, which its own message often does not. */
export function explainSyntaxError(text: string, file: string, failure: Error): InputError {
  try {
    const onError = (code: number, offset: number, _length: number, line: number): never => {
      const [cause, remedy] = EXPLANATIONS[printParseErrorCode(code)] ?? ["this cannot be read", "Correct it."];
      const found = excerpt(text.slice(offset));
      throw new InputError({
        cause: `not valid JSON: ${cause}, at ${found === "" ? "the end of the file" : found}`,
        remedy: found === "" ? CLOSE : remedy,
        origin: { file, line: line + 1 },
      });
    };
    // The library recurses, and hands each value its path.
    const onBegin = (_offset: number, _length: number, line: number, _column: number, path: () => unknown[]): void => {
      if (path().length >= LIMITS.nesting) throw nestsTooDeep({ file, line: line + 1 });
    };
    visit(text, { onError, onArrayBegin: onBegin, onObjectBegin: onBegin }, { disallowComments: true });
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  return new InputError({ cause: `not valid JSON: ${failure.message}`, remedy: "Correct it.", origin: { file } });
}
