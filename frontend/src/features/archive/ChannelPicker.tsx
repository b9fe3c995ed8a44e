import { MixerHorizontalIcon } from "@radix-ui/react-icons";
import { Button, Checkbox, Popover, Text, TextField } from "@radix-ui/themes";
import { useState } from "react";
import { channelLabel, descriptionOf, unitOf } from "../../plots/channels";
import { IconAction, QUIET } from "../../ui/buttons";

export const MAX_CHANNELS = 8;

interface Props {
  /** Opens from a named button rather than an icon. */
  labelled?: boolean;
  available: readonly string[];
  picked: readonly string[];
  onChange: (channels: string[]) => void;
}

export function ChannelPicker({ labelled, available, picked, onChange }: Props) {
  const [search, setSearch] = useState("");
  const wanted = search.trim().toLowerCase();
  const found = available.filter((name) => `${name} ${channelLabel(name)}`.includes(wanted));
  return (
    <Popover.Root onOpenChange={() => setSearch("")}>
      <Popover.Trigger>
        {labelled ? (
          <Button {...QUIET}>
            <MixerHorizontalIcon /> Channels
          </Button>
        ) : (
          <IconAction size="1" variant="ghost" label="Channels">
            <MixerHorizontalIcon />
          </IconAction>
        )}
      </Popover.Trigger>
      <Popover.Content size="1" align="end" width="240px" aria-label="Channels">
        <TextField.Root
          aria-label="Find a channel"
          placeholder="Find a channel"
          value={search}
          onChange={({ target }) => setSearch(target.value)}
        />
        <div className="channel-list">
          {found.map((name) => {
            const checked = picked.includes(name);
            return (
              <Text as="label" size="2" key={name} title={descriptionOf(name)}>
                <Checkbox
                  aria-label={channelLabel(name)}
                  checked={checked}
                  disabled={checked ? picked.length === 1 : picked.length >= MAX_CHANNELS}
                  onCheckedChange={() =>
                    onChange(checked ? picked.filter((each) => each !== name) : [...picked, name])
                  }
                />
                {channelLabel(name)} <span className="muted">{unitOf(name)}</span>
              </Text>
            );
          })}
          {found.length === 0 && <p className="muted">No such channel.</p>}
        </div>
      </Popover.Content>
    </Popover.Root>
  );
}
