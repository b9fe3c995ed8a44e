import type { ReactNode } from "react";

/** Takes the focus, so that keys can scroll it even when it holds no control. */
export function ScrollArea({ children }: { children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: Safari gives a scrolling box no focus of its own.
    <div className="panel-body" tabIndex={0}>
      {children}
    </div>
  );
}
