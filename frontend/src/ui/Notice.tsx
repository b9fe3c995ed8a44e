import { ExclamationTriangleIcon, InfoCircledIcon } from "@radix-ui/react-icons";
import { Callout } from "@radix-ui/themes";
import type { ReactNode } from "react";

const COLORS = { error: "red", warning: "amber", info: "blue" } as const;

export function Notice({ kind, children }: { kind: keyof typeof COLORS; children: ReactNode }) {
  return (
    <Callout.Root
      size="1"
      className="notice"
      color={COLORS[kind]}
      role={kind === "error" ? "alert" : "status"}
    >
      <Callout.Icon>
        {kind === "info" ? <InfoCircledIcon /> : <ExclamationTriangleIcon />}
      </Callout.Icon>
      <Callout.Text>{children}</Callout.Text>
    </Callout.Root>
  );
}
