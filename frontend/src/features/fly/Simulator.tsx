import { Button } from "@radix-ui/themes";
import { memo, useState } from "react";
import { ChoiceInput, NumberInput, refusedFields } from "../../ui/fields/inputs";
import { useStore } from "../../ui/store";
import { ask, sendCommand } from "./commands/requests";

const DIRECTIONS: Record<string, number[]> = {
  east: [1, 0, 0],
  west: [-1, 0, 0],
  north: [0, 1, 0],
  south: [0, -1, 0],
  up: [0, 0, 1],
  down: [0, 0, -1],
};

const times = (size: number, direction: number[]) => direction.map((share) => share * size);

interface Kind {
  name: string;
  unit: string;
  usual: number;
  most: number;
  describe: (size: number, direction: number[]) => object;
}

const KINDS: Kind[] = [
  {
    name: "Wind",
    unit: "m/s",
    usual: 20,
    most: 100,
    describe: (speed, direction) => ({ wind: { speed, direction, ramp: 0.5 } }),
  },
  {
    name: "Knock",
    unit: "N·s",
    usual: 1,
    most: 50,
    describe: (size, direction) => ({ impulse: { impulse: times(size, direction) } }),
  },
  {
    name: "Pull",
    unit: "N",
    usual: 5,
    most: 200,
    describe: (size, direction) => ({ pull: { force: times(size, direction), ramp: 0.5 } }),
  },
  {
    name: "VIO jump",
    unit: "m",
    usual: 0.1,
    most: 10,
    describe: (size, direction) => ({ vio_jump: { shift: times(size, direction) } }),
  },
];

interface Props {
  vehicleId: string;
  canDisturb: boolean;
  canReset: boolean;
}

function Disturbance({
  vehicleId,
  kind,
  enabled,
}: {
  vehicleId: string;
  kind: Kind;
  enabled: boolean;
}) {
  const { name, unit, usual, most, describe } = kind;
  const [size, setSize] = useState(usual);
  const [toward, setToward] = useState("east");
  function apply() {
    const disturbance = describe(size, DIRECTIONS[toward] ?? []);
    void ask(vehicleId, name, "POST", "disturbances", { disturbance });
  }
  return (
    <div className="field-inputs disturbance">
      <NumberInput
        label={`${name} strength`}
        unit={unit}
        value={size}
        limits={{ minimum: 0, maximum: most }}
        onChange={(value) => setSize(value ?? usual)}
      />
      <ChoiceInput
        label={`${name} toward`}
        value={toward}
        options={Object.keys(DIRECTIONS)}
        onChange={(value) => setToward(String(value))}
      />
      <Button variant="soft" disabled={!enabled} onClick={apply}>
        {name}
      </Button>
    </div>
  );
}

export const Simulator = memo(({ vehicleId, canDisturb, canReset }: Props) => {
  const refused = useStore(refusedFields) > 0;
  return (
    <div className="inset stack">
      {KINDS.map((kind) => (
        <Disturbance
          key={kind.name}
          vehicleId={vehicleId}
          kind={kind}
          enabled={canDisturb && !refused}
        />
      ))}
      <Button
        variant="surface"
        disabled={!canDisturb}
        onClick={() => sendCommand(vehicleId, "calm")}
      >
        Calm
      </Button>
      <p className="field-help">
        Winds and pulls add up, and last until Calm. A VIO jump stays. Each acts in flight, toward
        the direction chosen.
      </p>
      <Button
        variant="surface"
        disabled={!canReset}
        onClick={() => sendCommand(vehicleId, "reset")}
      >
        Reset
      </Button>
      <p className="field-help">Stands a disarmed vehicle back at its start.</p>
    </div>
  );
});
