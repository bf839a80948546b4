export interface JsonOption {
  json?: boolean;
}

/** Prints `value` as one line of JSON under `--json`, and otherwise the text for people. */
export function report(options: JsonOption, value: unknown, text: () => string): void {
  console.log(options.json ? JSON.stringify(value) : text());
}

/** Aligned `label  value` lines, without those that have no value. */
export function fields(rows: Record<string, string | number | null | undefined>): string {
  const shown = Object.entries(rows).filter(([, value]) => (value ?? '') !== '');
  const width = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, value]) => `${label.padEnd(width)}  ${String(value)}`).join('\n');
}

/**
 * Shows a status line on a terminal while `work` runs, and removes it afterwards. Elsewhere it
 * prints nothing, so that a failure's message is all there is on standard error.
 */
export async function withProgress<T>(
  work: (update: (status: string) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return work(() => undefined);
  const clear = '\r\x1b[K';
  try {
    return await work((status) =>
      process.stderr.write(clear + status.slice(0, (process.stderr.columns || 80) - 1)),
    );
  } finally {
    process.stderr.write(clear);
  }
}
