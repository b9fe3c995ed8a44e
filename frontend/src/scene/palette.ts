const shared = {
  nose: 0xf76b15,
  thrust: 0xffb224,
  fence: 0xb07be0,
  wheel: 0xd93d42,
  board: 0xc49a63,
  hand: 0xe8a87c,
  force: 0xe93d82,
  foam: 0xf0d264,
};

export const PALETTES = {
  light: {
    ...shared,
    background: 0xeef1f5,
    gridMinor: 0xd5dae2,
    gridMajor: 0xaab2bf,
    solid: 0xa9b4c2,
    path: 0x6b7483,
    trail: 0x0b7fe8,
    ghost: 0x12a594,
    truth: 0x4c9a06,
    shell: 0x78849a,
    frame: 0x23272e,
    shadow: 0x1c2024,
  },
  dark: {
    ...shared,
    background: 0x0e1116,
    gridMinor: 0x1d232c,
    gridMajor: 0x37414f,
    solid: 0x66758a,
    path: 0x8b95a5,
    trail: 0x3ba7ff,
    ghost: 0x0bd8b6,
    truth: 0xa3e635,
    shell: 0xdfe4ec,
    frame: 0x6b7483,
    shadow: 0x8b95a5,
  },
};

export type Palette = typeof PALETTES.light;
