import type { Progress } from "../kernels/base/message.ts";

const encoder = new TextEncoder(), CLEAR_LINE = "\r\x1b[K";
let showing = false;

/** Keeps one line of progress on standard error, if that is a terminal. */
export function showProgress({ stage, text }: Progress): void {
  if (!Deno.stderr.isTerminal()) return;
  Deno.stderr.writeSync(
    encoder.encode(`${CLEAR_LINE}[${(performance.now() / 1000).toFixed(1)} s] ${stage}: ${text}`.slice(0, 80)),
  );
  showing = true;
}

export function clearProgress(): void {
  if (showing) Deno.stderr.writeSync(encoder.encode(CLEAR_LINE));
  showing = false;
}

/** Prints to standard error. Control characters, which could come from a user's names, are not passed to the terminal. */
export function tell(text: string): void {
  clearProgress();
  console.error("%s", text.replace(/(?![\n\t])\p{Cc}/gu, "\ufffd"));
}
