/** A JSON Schema for editors, made from the forms that read a lab. */
import { z } from 'zod';
import type { Protocol } from '../../agents/core/protocol.js';
import { PROTOCOLS } from '../../agents/registry.js';
import { ACTIONS } from './actions.js';
import { CHECKS } from './checks.js';
import { CHECK_ENTRY_FORM } from './expectations.js';
import type { Form } from './fields.js';
import { REVERSE_FORM } from './link-values.js';
import { LINK_FORM } from './links.js';
import { reference } from './names.js';
import { RUN_FORM, routerName } from './node-software.js';
import { NODE_FORM } from './nodes.js';
import { EXTENSION_KEY, LAB_FORM } from './plan-lab.js';
import { TIMELINE_ENTRY_FORM } from './timeline.js';
import { WORKLOAD_FORM } from './workload.js';

type JsonSchema = Record<string, unknown>;
type Sections = Readonly<Record<string, JsonSchema>>;

export function labJsonSchema(): object {
  const protocols = Object.fromEntries(
    PROTOCOLS.map(({ key }) => [key, { $ref: `#/definitions/${key}` }]),
  );
  const reverse = {
    description: 'Values from the second node to the first, where they differ.',
    ...ofForm(REVERSE_FORM),
  };
  const run = {
    description:
      "What routes on a router: the testbed's agent, FRR, pimd or a command of your own.",
    anyOf: [ofZod(routerName), ofForm(RUN_FORM)],
  };
  const where = {
    description: 'Count only messages with these fields, as "testbed decode --json" prints them.',
    type: 'object',
    minProperties: 1,
  };
  const entryOf = (form: Form, kinds: typeof ACTIONS | typeof CHECKS): JsonSchema => {
    const values = [...kinds].map(([key, { description, form }]) => [
      key,
      { description, ...(form ? ofForm(form, { reverse, where }) : ofZod(reference)) },
    ]);
    const oneOf = [...kinds].map(([key, { description }]) => ({
      type: 'object',
      properties: { [key]: { description } },
      required: [key],
    }));
    return { ...ofForm(form, Object.fromEntries(values)), oneOf };
  };

  const lab = ofForm(LAB_FORM, {
    nodes: {
      description: 'The hosts and routers, by name.',
      type: 'object',
      minProperties: 1,
      additionalProperties: {
        anyOf: [ofZod(NODE_FORM.shape.kind), ofForm(NODE_FORM, { run, ...protocols })],
      },
    },
    links: {
      description: 'The links and LANs.',
      type: 'array',
      items: { anyOf: [ofZod(LINK_FORM.shape.nodes), ofForm(LINK_FORM, { reverse })] },
    },
    plugins: {
      description:
        'Modules with protocols and checks of your own: paths from this file, or packages.',
      type: ['array', 'null'],
      items: { type: 'string' },
    },
    protocols: {
      description: 'The protocols that run, and their settings on every node.',
      type: ['object', 'null'],
      properties: protocols,
      additionalProperties: false,
    },
    workload: {
      description: 'Random sessions, by name. They become entries of the timeline.',
      type: ['object', 'null'],
      additionalProperties: ofForm(WORKLOAD_FORM),
    },
    timeline: {
      description: 'What happens: each entry is "at" and one action.',
      type: ['array', 'null'],
      items: entryOf(TIMELINE_ENTRY_FORM, ACTIONS),
    },
    expect: {
      description: 'The checks that decide the verdict.',
      type: ['array', 'null'],
      items: entryOf(CHECK_ENTRY_FORM, CHECKS),
    },
  });
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'mcast-testbed lab',
    ...lab,
    required: ['nodes', 'links'],
    patternProperties: { [EXTENSION_KEY.source]: { description: 'A home for YAML anchors.' } },
    definitions: Object.fromEntries(
      PROTOCOLS.map((protocol) => [protocol.key, ofProtocol(protocol)]),
    ),
  };
}

function ofProtocol(protocol: Protocol): JsonSchema {
  const { required: _, ...settings } = ofZod(
    protocol.settings({ router: reference.transform(() => 0), host: reference.transform(() => 0) }),
  );
  return {
    description: `Settings of ${protocol.key}. On a node, false turns it off.`,
    anyOf: [{ ...settings, additionalProperties: false }, { type: ['boolean', 'null'] }],
  };
}

function ofForm(form: Form, sections: Sections = {}): JsonSchema {
  const schema = ofZod(z.strictObject(form.shape));
  const own = (form.sections ?? []).map((key) => [key, sections[key]]);
  return { ...schema, properties: { ...schema.properties, ...Object.fromEntries(own) } };
}

function ofZod(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
  });
  return json;
}
