import type { State } from './state';

export interface FeatureState<T> {
  get(state: State): T;
  set(state: State, value: T): State;
}

/** A part of the state that belongs to one feature, and that no other file has to declare. */
export function featureState<T>(initial: T): FeatureState<T> {
  const key = Symbol();
  return {
    get: ({ featureStates }) => (featureStates.has(key) ? (featureStates.get(key) as T) : initial),
    set: (state, value) => ({ ...state, featureStates: new Map(state.featureStates).set(key, value) }),
  };
}
