import type { UserRoutes } from '../engines/engine.js';
import type { Surroundings } from './node-stack.js';

type Lookups = Pick<Surroundings, 'route' | 'reversePath'>;

/** A user's route wins over the lab's and over a learnt one, for the reverse path too. */
export function withUserRoutes(
  { route, reversePath = route }: Lookups,
  userRoutes: UserRoutes | undefined,
): Required<Lookups> {
  if (!userRoutes) return { route, reversePath };
  return {
    route: (destination) => userRoutes.correct(destination, route(destination)),
    reversePath(source) {
      const expected = route(source);
      const held = userRoutes.correct(source, expected);
      return held === expected ? reversePath(source) : held;
    },
  };
}
