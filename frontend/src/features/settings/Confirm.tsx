import { AlertDialog, Button, Flex } from "@radix-ui/themes";
import type { ReactNode } from "react";
import { QUIET } from "../../ui/buttons";

interface Props {
  verb: string;
  subject: string;
  consequence: string;
  disabled?: boolean;
  onConfirm: () => void;
  children?: ReactNode;
}

export function Confirm(props: Props) {
  const title = `${props.verb}: ${props.subject}`;
  return (
    <AlertDialog.Root>
      <AlertDialog.Trigger>
        <Button size="1" {...QUIET} aria-label={title}>
          {props.verb}
        </Button>
      </AlertDialog.Trigger>
      <AlertDialog.Content maxWidth="420px" className="stack">
        <AlertDialog.Title>{title}</AlertDialog.Title>
        <AlertDialog.Description>{props.consequence}</AlertDialog.Description>
        {props.children}
        <Flex gap="2" justify="end">
          <AlertDialog.Cancel>
            <Button {...QUIET}>Cancel</Button>
          </AlertDialog.Cancel>
          <AlertDialog.Action>
            <Button disabled={props.disabled} onClick={props.onConfirm}>
              {props.verb}
            </Button>
          </AlertDialog.Action>
        </Flex>
      </AlertDialog.Content>
    </AlertDialog.Root>
  );
}
