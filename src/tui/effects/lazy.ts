import type { Effect, Runtime, Update } from '../state';

/** An action whose code the first frame does not wait for. */
export function loading<Module>(load: () => Promise<Module>, run: (module: Module, app: Runtime) => unknown): Update {
  const effect: Effect = async (app) => run(await load(), app);
  return (state) => [state, effect];
}
