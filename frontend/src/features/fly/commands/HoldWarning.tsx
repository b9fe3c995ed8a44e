import { Button, Flex, Popover, Text } from "@radix-ui/themes";
import type { ReactElement } from "react";
import { QUIET } from "../../../ui/buttons";

interface Props {
  /** The Hold button. */
  children: ReactElement;
  canPause: boolean;
  onChoose: (command: "hold" | "pause") => void;
}

/** Not modal, so land, abort and kill still take a single press while it is open. */
export function HoldWarning({ children, canPause, onChoose }: Props) {
  return (
    <Popover.Root>
      <Popover.Trigger>{children}</Popover.Trigger>
      <Popover.Content maxWidth="360px" aria-label="Hold ends the mission">
        <Text as="p" size="2" mb="3">
          <b>Hold ends the mission for good.</b> A paused vehicle can be jogged too, and Resume
          takes it back to the path.
        </Text>
        <Flex gap="2" wrap="wrap">
          {canPause && (
            <Popover.Close>
              <Button onClick={() => onChoose("pause")}>Pause instead</Button>
            </Popover.Close>
          )}
          <Popover.Close>
            <Button {...QUIET}>Cancel</Button>
          </Popover.Close>
          <Popover.Close>
            <Button variant="surface" color="amber" onClick={() => onChoose("hold")}>
              End mission
            </Button>
          </Popover.Close>
        </Flex>
      </Popover.Content>
    </Popover.Root>
  );
}
