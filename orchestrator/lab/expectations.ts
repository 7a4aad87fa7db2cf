/** The `expect` section: what every check has, whatever its kind. */
import type { Json } from '../../agents/core/ports.js';
import { formatTime } from '../../agents/core/units.js';
import { COMMON_KEYS } from './check-keys.js';
import { CHECKS, type CheckContext, type CheckKind, type WindowedKind } from './checks.js';
import { kindsIn } from './entry-kinds.js';
import { readExecCheck } from './exec-check.js';
import { Fields } from './fields.js';
import { packetsKind } from './packets-check.js';
import type { PlannedCheck, Window } from './plan.js';
import { kindOfPluginCheck } from './plugin-check.js';
import type { RunEnd } from './timeline.js';
import type { Value } from './values.js';

export const CHECK_ENTRY_FORM = {
  what: 'a check',
  shape: COMMON_KEYS,
  sections: [...CHECKS.keys()],
};

export interface Expectations {
  readonly checks: readonly PlannedCheck[];
  readonly written: readonly Json[];
}

export interface ReadCheck {
  readonly check: PlannedCheck;
  readonly written: Json;
}

export type CommonFields = Fields<typeof COMMON_KEYS>;

export function readExpectations(items: readonly Value[], context: CheckContext): Expectations {
  const checks: PlannedCheck[] = [];
  const written: Json[] = [];
  const kinds = kindsOfCheck(context);
  const form = { ...CHECK_ENTRY_FORM, sections: [...kinds.keys()] };
  for (const item of items) {
    const outer = new Fields(form, item, context.problems);
    for (const [type, kind] of kindsIn(outer, kinds, 'check')) {
      const value = outer.value(type) ?? item;
      const read =
        'read' in kind
          ? readWindowed(type, kind, outer, value, context)
          : readExecCheck(outer, value, context);
      if (read === undefined) continue;
      checks.push(read.check);
      written.push(read.written);
    }
  }
  return { checks, written };
}

function kindsOfCheck(context: CheckContext): ReadonlyMap<string, CheckKind> {
  const { registry } = context;
  const kinds = new Map(CHECKS).set('packets', packetsKind(registry));
  for (const check of registry.checks) kinds.set(check.key, kindOfPluginCheck(check, context));
  return kinds;
}

function readWindowed(
  type: string,
  kind: WindowedKind,
  outer: CommonFields,
  value: Value,
  context: CheckContext,
): ReadCheck | undefined {
  const inner = new Fields(kind.form, value, context.problems);
  const named = holderOf('name', outer, inner);
  const windowed = holderOf('during', outer, inner);
  const during = readWindow(windowed, context.runEnd);
  const placed = during && { ...during, place: windowed.placeOf('during') };
  const check = kind.read(inner, placed, context);
  if (check === undefined) return undefined;

  const when = during && ` from ${formatTime(during.fromMs)} to ${formatTime(during.untilMs)}`;
  const name = named.get('name') ?? check.name + (when ?? '');
  const own = [...inner.written].filter(([key]) => !Object.hasOwn(COMMON_KEYS, key));
  return {
    check: { ...check, name, during },
    written: { name, [type]: Object.fromEntries(own), during: windowed.written.get('during') },
  };
}

function holderOf(key: string, outer: CommonFields, inner: CommonFields): CommonFields {
  if (outer.has(key) && inner.has(key)) {
    inner.reportKey(key, `"${key}" is given twice, beside this check and inside it`);
  }
  return outer.has(key) ? outer : inner;
}

export function readWindow(
  fields: Fields<Pick<typeof COMMON_KEYS, 'during'>>,
  runEnd: RunEnd | undefined,
): Window | undefined {
  const during = fields.get('during');
  if (during === undefined) return undefined;
  const [fromMs, untilMs] = during;
  const until = formatTime(untilMs);
  if (fromMs >= untilMs) {
    fields.report('during', `this window is empty: ${until} is not after ${formatTime(fromMs)}`);
  } else if (runEnd !== undefined && untilMs > runEnd.ms) {
    fields.report('during', `this window ends at ${until}, after ${runEnd.description}`);
  } else {
    return { fromMs, untilMs };
  }
  return undefined;
}
