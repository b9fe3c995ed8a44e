import { centimetres, fixed } from "./format";

interface Props {
  positionM: readonly (number | null)[] | undefined;
  attitudeDeg: number | null | undefined;
}

const AXES = [
  ["x", "east"],
  ["y", "north"],
  ["z", "up"],
];

export function RmseReadout({ positionM, attitudeDeg }: Props) {
  return (
    <dl className="readouts">
      {AXES.map(([axis, direction], i) => (
        <div key={axis}>
          <dt>
            {axis} {direction}
          </dt>
          <dd>
            <b data-testid={`rmse-${axis}`}>{centimetres(positionM?.[i])}</b> cm
          </dd>
        </div>
      ))}
      <div>
        <dt>attitude</dt>
        <dd>
          <b data-testid="rmse-attitude">{fixed(attitudeDeg, 2)}</b> deg
        </dd>
      </div>
    </dl>
  );
}
