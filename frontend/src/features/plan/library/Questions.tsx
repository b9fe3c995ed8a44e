import { Button, Dialog, Flex } from "@radix-ui/themes";
import { QUIET } from "../../../ui/buttons";
import { ScrollArea } from "../../../ui/ScrollArea";
import { SourceText } from "../../../ui/SourceText";
import { useStore } from "../../../ui/store";
import { currentText } from "../document/draft";
import { ambiguous, begin, conflict, importFile, originOf, save } from "./files";

export function ConflictDialog() {
  const newer = useStore(conflict);
  if (!newer) return null;
  const [mine, theirs] = [currentText().split("\n"), newer.text.split("\n")];
  const differs = mine.findIndex((line, i) => line !== theirs[i]) + 1;
  return (
    <Dialog.Root open onOpenChange={() => conflict.set(undefined)}>
      <Dialog.Content maxWidth="900px">
        <Dialog.Title>Someone else saved this mission</Dialog.Title>
        <Dialog.Description size="2">
          Version {newer.version} was saved while you were editing, so yours is not saved yet. The
          first difference is marked. Theirs stays in the history whatever you choose.
        </Dialog.Description>
        <div className="side-by-side">
          <b>Yours</b>
          <b>Theirs</b>
          <ScrollArea>
            <SourceText text={currentText()} markedLine={differs} />
          </ScrollArea>
          <ScrollArea>
            <SourceText text={newer.text} markedLine={differs} />
          </ScrollArea>
        </div>
        <Flex gap="2" justify="end" wrap="wrap">
          <Dialog.Close>
            <Button {...QUIET}>Keep editing</Button>
          </Dialog.Close>
          <Dialog.Close>
            <Button variant="soft" onClick={() => begin(newer.text, originOf(newer))}>
              Open theirs
            </Button>
          </Dialog.Close>
          <Dialog.Close>
            <Button variant="soft" onClick={() => save(originOf(newer))}>
              Save mine as version {newer.version + 1}
            </Button>
          </Dialog.Close>
          <Dialog.Close>
            <Button onClick={() => save(undefined)}>Save mine as a new mission</Button>
          </Dialog.Close>
        </Flex>
      </Dialog.Content>
    </Dialog.Root>
  );
}

export function TrajectoryDialog() {
  const asked = useStore(ambiguous);
  if (!asked) return null;
  return (
    <Dialog.Root open onOpenChange={() => ambiguous.set(undefined)}>
      <Dialog.Content>
        <Dialog.Title>Choose a trajectory</Dialog.Title>
        <Dialog.Description size="2" mb="3">
          {asked.file.name} holds several.
        </Dialog.Description>
        <div className="points">
          {asked.names.map((name) => (
            <Dialog.Close key={name}>
              <Button variant="soft" onClick={() => importFile(asked.file, name)}>
                {name}
              </Button>
            </Dialog.Close>
          ))}{" "}
          <Dialog.Close>
            <Button {...QUIET} ml="auto">
              Cancel
            </Button>
          </Dialog.Close>
        </div>
      </Dialog.Content>
    </Dialog.Root>
  );
}
