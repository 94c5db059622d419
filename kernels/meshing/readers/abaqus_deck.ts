/** The syntax of an Abaqus or CalculiX deck: keyword lines, each with the data lines below it. */
import { quoted } from "../../base/text.ts";
import { type Line, linesOf } from "./lines.ts";

export interface Card {
  /** In capitals, without spaces. */
  keyword: string;
  /** By name in capitals. A parameter without a value has "". */
  parameters: Map<string, string>;
  line: Line;
  data: Line[];
}

/** Gives the content of a file that a deck includes, by the name that the deck uses. */
export type Includer = (name: string) => Uint8Array | undefined;

/** Bounds the work that files which include each other can cause. */
const MAX_INCLUDES = 200;
/** The keywords whose data may stand in another file, named by INPUT. */
const WITH_INPUT = ["INCLUDE", "NODE", "ELEMENT"];

/** The cells of a line, without quotes and without the empty cell after a last comma. */
export function cellsOf(text: string): string[] {
  const cells = text.includes('"')
    ? text.match(/("[^"]*"|[^,])+/g)!.map((cell) => cell.replaceAll('"', "").trim())
    : text.split(",").map((cell) => cell.trim());
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

function cardOf(text: string, line: Line): Card {
  const [keyword = "", ...rest] = cellsOf(text.slice(1)),
    key = (word: string): string => word.replace(/\s/g, "").toUpperCase();
  const parameters = new Map(rest.map((cell) => {
    const [name, ...value] = cell.split("=");
    return [key(name), value.join("=").trim()];
  }));
  return { keyword: key(keyword), parameters, line, data: [] };
}

/** The files that a deck names for its mesh, without those that they name in turn. */
export function includedBy(bytes: Uint8Array, file: string): string[] {
  return linesOf(bytes, file).filter(({ text }) => /^\*[^*].*input/i.test(text)).map((line) => cardOf(line.text, line))
    .filter(({ keyword }) => WITH_INPUT.includes(keyword)).flatMap(({ parameters }) => [parameters.get("INPUT") ?? ""])
    .filter(Boolean).toArray();
}

export function readCards(bytes: Uint8Array, file: string, include?: Includer): Card[] {
  const cards: Card[] = [];
  let includes = 0;
  const read = (content: Uint8Array, name: string): void => {
    const lines = [...linesOf(content, name).filter(({ text }) => !text.startsWith("**"))];
    for (let k = 0; k < lines.length; k++) {
      const line = lines[k];
      let { text } = line;
      if (!text.startsWith("*")) {
        cards.at(-1)?.data.push(line);
        continue;
      }
      while (text.endsWith(",") && /^([a-z][^,]*=|generate\b|internal\b)/i.test(lines[k + 1]?.text ?? "")) {
        text += lines[++k].text;
      }
      const card = cardOf(text, line), input = WITH_INPUT.includes(card.keyword) && card.parameters.get("INPUT");
      if (card.keyword !== "INCLUDE") cards.push(card);
      if (!input) continue;
      if (++includes > MAX_INCLUDES) line.fail(`more than ${MAX_INCLUDES} files are included, or one includes itself`);
      // Decks also include materials and steps, which the mesh can do without.
      const found = include?.(input), optional = cards.some(({ keyword }) => keyword === "STEP");
      if (found) read(found, input);
      else if (!optional) line.fail(`the included file ${quoted(input)} cannot be read`);
    }
  };
  read(bytes, file);
  return cards;
}
