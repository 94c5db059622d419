import jsep from "jsep";
import { InputError } from "./errors.ts";

/** A number, or arithmetic in named variables. Formulas are parsed and interpreted, never run as code. */
export type Formula = number | string;
/** A compiled formula. It takes the values of its variables in the order in which they were named. */
export type Evaluator = (values: ArrayLike<number>) => number;

/** Bounds the depth of the parser's recursion. */
const MAX_LENGTH = 2000;

const CONSTANTS = new Map([["pi", Math.PI], ["e", Math.E]]);
const FUNCTIONS = new Map<string, (...values: number[]) => number>([
  ...(["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "log", "log10"] as const),
  ...(["sqrt", "abs", "sign", "floor", "ceil", "min", "max", "hypot", "pow"] as const),
].map((name) => [name, Math[name]]));
const OPERATORS = new Map<string, (a: number, b: number) => number>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["^", (a, b) => a ** b],
  ["<", (a, b) => +(a < b)],
  [">", (a, b) => +(a > b)],
  ["<=", (a, b) => +(a <= b)],
  [">=", (a, b) => +(a >= b)],
]);

jsep.addBinaryOp("^", 11, true);

/** Compiles a formula. `place` is the key that errors name. A value that is not finite is an error too. */
export function compileFormula(formula: Formula, variables: string[], place: string): Evaluator {
  if (typeof formula === "number") return () => formula;
  const fail = (cause: string): never => {
    throw new InputError(`${place}: the formula ${JSON.stringify(formula.slice(0, 80))} ${cause}.`);
  };
  const compile = (node: jsep.CoreExpression): Evaluator => {
    const child = (expression: jsep.Expression): Evaluator => compile(expression as jsep.CoreExpression);
    if (node.type === "Literal" && typeof node.value === "number") return () => node.value as number;
    if (node.type === "Identifier") {
      const index = variables.indexOf(node.name), constant = CONSTANTS.get(node.name);
      if (index >= 0) return (values) => values[index];
      return constant
        ? () => constant
        : fail(`uses "${node.name}"; it may use ${[...variables, "pi", "e"].join(", ")}`);
    }
    if (node.type === "BinaryExpression" && node.operator === "^" && node.left.operator === "~") {
      return child({ ...node.left, argument: { ...node, left: node.left.argument } });
    }
    if (node.type === "BinaryExpression" && OPERATORS.has(node.operator)) {
      const operate = OPERATORS.get(node.operator)!, left = child(node.left), right = child(node.right);
      return (values) => operate(left(values), right(values));
    }
    if (node.type === "CallExpression") {
      const name = String(node.callee.name), parts = node.arguments.map(child);
      const call = FUNCTIONS.get(name) ??
        fail(`calls "${name}"; the functions are ${[...FUNCTIONS.keys()].join(", ")}`);
      if (parts.length !== call.length && !["min", "max", "hypot"].includes(name)) {
        fail(`gives ${name} ${parts.length} arguments; it takes ${call.length}`);
      }
      return (values) => call(...parts.map((part) => part(values)));
    }
    if (node.type === "UnaryExpression" && "+-~".includes(node.operator)) {
      const sign = node.operator === "+" ? 1 : -1, operand = child(node.argument);
      return (values) => sign * operand(values);
    }
    return fail("is not arithmetic: use numbers, names, + - * / ^, comparisons and brackets");
  };
  if (formula.length > MAX_LENGTH) fail(`is longer than ${MAX_LENGTH} characters`);
  // jsep binds a sign tighter than a power. As a factor of -1, a sign binds as in mathematics: -x^2 = -(x^2).
  // After a power, where no factor can stand, the sign is marked as ~ instead.
  if (formula.includes("~")) fail("is not arithmetic");
  const text = formula.replaceAll("**", "^").replaceAll("\u2212", "-").replace(
    /(?<=(^|[(,*+<>=^/-])\s*)-/g,
    (_, before: string) => before === "^" ? "~" : before === "/" ? "(0-1)/" : "(0-1)*",
  );
  let tree: jsep.Expression;
  try {
    tree = jsep(text);
  } catch (error) {
    return fail(`cannot be read: ${(error as { description?: string }).description ?? "it is nested too deeply"}`);
  }
  const evaluator = compile(tree as jsep.CoreExpression);
  return (values) => {
    const result = evaluator(values);
    return Number.isFinite(result)
      ? result
      : fail(`gives ${result} at ${variables.map((name, i) => `${name} = ${values[i]}`).join(", ")}`);
  };
}
