/** The problem, a file it names or a stream is at fault. The message names the place and the cause. Exit code 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** An iteration stopped short of its tolerance. Exit code 3. */
export class ConvergenceError extends Error {
  override name = "ConvergenceError";
}

/** Restores the class of an error that has crossed a worker boundary or a stream as a name and a message. */
export function reviveError(error: { name?: string; message?: string }): Error {
  if (error.name === "InputError") return new InputError(error.message);
  if (error.name === "ConvergenceError") return new ConvergenceError(error.message);
  return error instanceof Error ? error : new Error(error.message);
}
