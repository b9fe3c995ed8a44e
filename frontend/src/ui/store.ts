import { useSyncExternalStore } from "react";

export interface Store<T> {
  get: () => T;
  set: (value: T) => void;
  subscribe: (notify: () => void) => () => void;
}

export function createStore<T>(initial: T): Store<T> {
  let current = initial;
  const listeners = new Set<() => void>();
  return {
    get: () => current,
    set: (value) => {
      current = value;
      for (const notify of listeners) notify();
    },
    subscribe: (notify) => {
      listeners.add(notify);
      return () => listeners.delete(notify);
    },
  };
}

/** Text that survives a reload. Where storage is full or forbidden, it lasts until then. */
export function storedText(key: string): Store<string> {
  const store = createStore("");
  try {
    store.set(localStorage.getItem(key) ?? "");
  } catch {
    return store;
  }
  store.subscribe(() => {
    try {
      // Removed first, so that a failed write cannot leave an older value to come back.
      localStorage.removeItem(key);
      if (store.get()) localStorage.setItem(key, store.get());
    } catch {
      // The value is still held in memory.
    }
  });
  return store;
}

export function useStore<T>(store: Store<T>): T {
  return useSyncExternalStore(store.subscribe, store.get);
}
