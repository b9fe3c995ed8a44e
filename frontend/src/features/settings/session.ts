import { ApiError, get, isOutage, RETRY_MS, request, signedOut } from "../../api/http";
import type { Session } from "../../api/types";
import { createStore, useStore } from "../../ui/store";

export const session = createStore<{
  state: "checking" | "open" | "closed";
  account?: Session;
  error?: unknown;
}>({ state: "checking" });

/** Who is signed in. `holder` equals a vehicle's `commander.holder` when this page commands it. */
export function useAccount() {
  const { user = "", role = "viewer", holder = "" } = useStore(session).account ?? {};
  const isAdmin = role === "admin";
  return { user, role, holder, isAdmin, canOperate: isAdmin || role === "operator" };
}

export async function signIn(
  credentials: { token: string } | { name: string; password: string },
): Promise<void> {
  try {
    const account = await request<Session>("POST", "/session", credentials);
    const before = session.get().account;
    // What the page has cached was fetched for someone else.
    if (before && before.user !== account.user) return location.reload();
    signedOut.set(false);
    session.set({ state: "open", account });
  } catch (error) {
    session.set({ ...session.get(), state: "closed", error });
  }
}

export async function signOut(): Promise<void> {
  await request("DELETE", "/session");
  session.set({ state: "closed", account: session.get().account });
}

/** The token in a sign-in link, or in its fragment alone. */
export function tokenInLink(link: string): string | undefined {
  const token = /#token=([^&]*)/.exec(link)?.[1];
  try {
    return token && decodeURIComponent(token);
  } catch {
    return token;
  }
}

/** Signs in from the address, and takes the token out of it and so out of the history. */
function followLink(): boolean {
  const token = tokenInLink(location.hash);
  if (token === undefined) return false;
  history.replaceState(null, "", `${location.pathname}#/plan`);
  void signIn({ token });
  return true;
}

const RECHECK_MS = 5000;

/** Notices a changed role or an ended session, even while the page asks for nothing else. */
async function recheck(): Promise<void> {
  const before = session.get();
  if (before.state !== "open" || signedOut.get()) return;
  const account = await get<Session>("/session").catch(() => before.account);
  const changed = JSON.stringify(account) !== JSON.stringify(before.account);
  if (changed && session.get() === before) session.set({ state: "open", account });
}

/** An outage says nothing about the session, so it must not ask for a password. */
export async function checkSession(): Promise<void> {
  const outcome = await get<Session>("/session").then(
    (account) => ({ state: "open", account }) as const,
    (error: unknown) => {
      if (isOutage(error)) return { state: "checking", error } as const;
      const expected = error instanceof ApiError && error.status === 401;
      return { state: "closed", error: expected ? undefined : error } as const;
    },
  );
  if (session.get().state === "checking") session.set(outcome);
}

export function startSession(): void {
  addEventListener("hashchange", followLink);
  setInterval(recheck, RECHECK_MS);
  setInterval(
    () => session.get().state === "checking" && session.get().error && checkSession(),
    RETRY_MS,
  );
  if (!followLink()) void checkSession();
}
