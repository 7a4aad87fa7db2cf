import { InputError } from '../errors.js';
import { generateLab } from '../generate/generate.js';
import { parseLab } from '../lab/load.js';

/** As commander gives them: keys in camel case, and values as text. */
export interface GenerateFlags {
  readonly seed: number;
  readonly [key: string]: string | number | boolean;
}

export function generateCommand(shape: string, { seed, ...flags }: GenerateFlags): void {
  const settings = Object.entries(flags).map(([key, value]) => [
    key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`),
    typeof value === 'string' && /^-?(\d+\.?\d*|\.\d+)$/.test(value) ? Number(value) : value,
  ]);
  const lab = generateLab({ shape: shape.toLowerCase(), ...Object.fromEntries(settings) }, seed);
  refuseIfInvalid(lab, shape);
  process.stdout.write(lab);
}

/** A protocol may have limits of its own, as DVMRP has on costs. */
export function refuseIfInvalid(lab: string, name: string): void {
  try {
    parseLab(lab, `${name}.yaml`);
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    const [first] = cause.message.split('\n');
    throw new InputError(`That lab would not run: ${first}`, { cause });
  }
}
