import { describe, expect, test } from 'vitest';
import { drawSchedule } from '../../orchestrator/explore/schedule.js';
import { subjectOf } from '../../orchestrator/explore/subject.js';
import { breachesOf } from '../../orchestrator/explore/trial.js';
import { trialLab } from '../../orchestrator/explore/trial-lab.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { ROUTING, randomFlowsLab } from '../support/random-flows-lab.js';

describe.each(Object.entries(ROUTING))('%s', (_, routing) => {
  const length = Number(process.env.EXPLORE_SEEDS ?? routing.seeds);

  test.each(Array.from({ length }, (_, n) => n + 1))(
    'keeps every invariant after random faults on a random network: %i',
    async (seed) => {
      const lab = randomFlowsLab(routing, seed);
      const subject = subjectOf(parseLab(JSON.stringify(lab), 'random.yaml'));
      const trial = { seed, schedule: drawSchedule(subject, seed) };
      const breaches = await breachesOf(subject, trial, new AbortController().signal);
      expect(breaches, trialLab(subject, trial)).toEqual([]);
    },
  );
});
