import { ApiError, get, messageOf, request, signedOut } from "../../api/http";
import { createStore } from "../../ui/store";

export const session = createStore<{ state: "checking" | "open" | "closed"; error?: string }>({
  state: "checking",
});

export async function signIn(token: string): Promise<void> {
  try {
    await request("POST", "/session", { token });
    signedOut.set(false);
    session.set({ state: "open" });
  } catch (error) {
    session.set({ state: "closed", error: messageOf(error) });
  }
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
  void signIn(token);
  return true;
}

export function startSession(): void {
  addEventListener("hashchange", followLink);
  if (followLink()) return;
  get("/session").then(
    () => session.set({ state: "open" }),
    (error) => {
      const expected = error instanceof ApiError && error.status === 401;
      session.set({ state: "closed", error: expected ? undefined : messageOf(error) });
    },
  );
}
