import { Cross2Icon } from "@radix-ui/react-icons";
import { IconButton } from "@radix-ui/themes";
import type { ComponentProps } from "react";

export const QUIET = { variant: "soft", color: "gray" } as const;

type Props = ComponentProps<typeof IconButton>;

/** A button that shows only an icon. `label` is its tooltip, and its name for a screen reader. */
export function IconAction({ label, ...rest }: Props & { label: string }) {
  return <IconButton {...QUIET} title={label} aria-label={label} {...rest} />;
}

export function Dismiss({ label = "Dismiss", ...rest }: Props & { label?: string }) {
  return (
    <IconAction label={label} {...rest}>
      <Cross2Icon />
    </IconAction>
  );
}
