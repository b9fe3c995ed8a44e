import { Select } from "@radix-ui/themes";
import { words } from "../../ui/format";

export const USER_ROLES = ["viewer", "operator", "admin"];

interface Props {
  label: string;
  roles: string[];
  value: string;
  onChange: (role: string) => void;
}

export function RoleSelect({ label, roles, value, onChange }: Props) {
  return (
    <Select.Root value={value} onValueChange={onChange}>
      <Select.Trigger aria-label={label} />
      <Select.Content>
        {roles.map((role) => (
          <Select.Item key={role} value={role}>
            {words(role)}
          </Select.Item>
        ))}
      </Select.Content>
    </Select.Root>
  );
}
