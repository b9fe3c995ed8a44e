import { AT_REST, fromGamepad, fromKeys, JOG_KEYS, moves } from "./axes";

export const REFRESH_MS = 50;
const FIELDS = "input, textarea, select, [contenteditable], [role=combobox], [role=listbox]";

/**
 * One spell of jogging one vehicle. Only keys pressed and sticks moved after it began count, so
 * nothing carries over from another vehicle. Once ended, it never sends again.
 */
export class JogInput {
  private readonly keys = new Set<string>();
  private readonly touched = new Set<string>();
  private readonly centredPads = new Set<number>();
  private readonly listening = new AbortController();
  private readonly timer = setInterval(() => this.refresh(), REFRESH_MS);
  private moving = false;

  constructor(
    private readonly send: (shares: readonly number[]) => void,
    private readonly onInterrupted: () => void,
  ) {
    const options = { signal: this.listening.signal };
    addEventListener("keydown", (event) => this.keyDown(event), options);
    addEventListener("keyup", ({ code }) => this.keys.delete(code) && this.refresh(), options);
    // A key released while a menu or another window has the keyboard is never reported.
    for (const type of ["blur", "pagehide"])
      addEventListener(type, () => this.interrupt(), options);
    addEventListener("contextmenu", () => this.keys.clear(), options);
    document.addEventListener("visibilitychange", () => this.interrupt(), options);
  }

  /** An on-screen button, named by the key that it stands for. */
  touch(code: string, down: boolean): void {
    if (down) this.touched.add(code);
    else if (!this.touched.delete(code)) return;
    this.refresh();
  }

  end(): void {
    clearInterval(this.timer);
    this.listening.abort();
    if (this.moving) this.send(AT_REST);
    this.moving = false;
  }

  private interrupt(): void {
    this.end();
    this.onInterrupted();
  }

  private keyDown(event: KeyboardEvent): void {
    const { code, repeat, ctrlKey, metaKey, altKey } = event;
    const typing = (event.target as Partial<Element> | null)?.closest?.(FIELDS);
    if (code === "Escape") this.interrupt();
    else if (ctrlKey || metaKey || altKey || typing) this.keys.clear();
    else if (JOG_KEYS.has(code)) {
      event.preventDefault();
      if (repeat) return;
      this.keys.add(code);
      this.refresh();
    }
  }

  private sticks(): readonly number[] {
    // Browsers offer gamepads to secure pages only.
    const pad = navigator.getGamepads?.().find((found) => found?.mapping === "standard");
    if (!pad) {
      this.centredPads.clear();
      return AT_REST;
    }
    const shares = fromGamepad(pad);
    if (!moves(shares)) this.centredPads.add(pad.index);
    return this.centredPads.has(pad.index) ? shares : AT_REST;
  }

  private refresh(): void {
    if (this.listening.signal.aborted) return;
    const sticks = this.sticks();
    const shares = fromKeys(new Set([...this.keys, ...this.touched])).map(
      (share, i) => share || (sticks[i] ?? 0),
    );
    if (moves(shares) || this.moving) this.send(shares);
    this.moving = moves(shares);
  }
}
