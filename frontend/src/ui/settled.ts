import { useEffect, useState } from "react";

const SETTLE_MS = 100;

/** Follows a value once it has stopped changing, so that a gesture makes one request. */
export function useSettled(value: string): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
