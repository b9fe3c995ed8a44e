import { ExclamationTriangleIcon, InfoCircledIcon } from "@radix-ui/react-icons";
import { Callout } from "@radix-ui/themes";
import { Children, type ReactNode } from "react";
import { Prose } from "./Prose";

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
      <Callout.Text>
        {Children.map(children, (child) =>
          typeof child === "string" ? <Prose text={child} /> : child,
        )}
      </Callout.Text>
    </Callout.Root>
  );
}
