/** The lines by which a step speaks to GitHub's runner. */
import { randomUUID } from 'node:crypto';

type Properties = Readonly<Record<string, string | number | undefined>>;

export function workflowCommand(name: string, properties: Properties, message: string): string {
  const pairs = Object.entries(properties)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  const heading = [name, pairs.join(',')].filter(Boolean).join(' ');
  return `::${heading}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

/** The runner obeys commands in any line of output, and a name in a lab could look like one. */
export async function withoutCommands<Result>(
  print: (line: string) => void,
  work: () => Promise<Result>,
): Promise<Result> {
  const token = randomUUID();
  print(workflowCommand('stop-commands', {}, token));
  try {
    return await work();
  } finally {
    print(workflowCommand(token, {}, ''));
  }
}
