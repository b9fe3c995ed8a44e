/** In the order the vehicle takes them: along, then about, forward, left and up. */
export const AXES = [
  { plus: ["Forward", "KeyW"], minus: ["Back", "KeyS"] },
  { plus: ["Left", "KeyA"], minus: ["Right", "KeyD"] },
  { plus: ["Up", "KeyR"], minus: ["Down", "KeyF"] },
  { plus: ["Roll right", "KeyL"], minus: ["Roll left", "KeyJ"] },
  { plus: ["Nose down", "KeyI"], minus: ["Nose up", "KeyK"] },
  { plus: ["Yaw left", "KeyQ"], minus: ["Yaw right", "KeyE"] },
] as const;

export const JOG_KEYS: ReadonlySet<string> = new Set(
  AXES.flatMap(({ plus, minus }) => [plus[1], minus[1]]),
);

export const AT_REST: readonly number[] = AXES.map(() => 0);

const DEAD_ZONE = 0.15;
const D_PAD = { up: 12, down: 13, left: 14, right: 15 };

export function moves(shares: readonly number[]): boolean {
  return shares.some((share) => share !== 0);
}

export function fromKeys(held: ReadonlySet<string>): number[] {
  return AXES.map(({ plus, minus }) => Number(held.has(plus[1])) - Number(held.has(minus[1])));
}

/** For the standard layout, whose sticks read negative when pushed up or left. */
export function fromGamepad({ axes, buttons }: Pick<Gamepad, "axes" | "buttons">): number[] {
  const stick = (index: number) => {
    const tilt = axes[index] ?? 0;
    const beyond = (Math.abs(tilt) - DEAD_ZONE) / (1 - DEAD_ZONE);
    return beyond > 0 ? -Math.sign(tilt) * beyond : 0;
  };
  const rocker = (plus: number, minus: number) =>
    Number(buttons[plus]?.pressed ?? false) - Number(buttons[minus]?.pressed ?? false);
  return [
    stick(1),
    stick(0),
    stick(3),
    rocker(D_PAD.right, D_PAD.left),
    rocker(D_PAD.up, D_PAD.down),
    stick(2),
  ];
}
