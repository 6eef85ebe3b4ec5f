import type { State } from "./state";

export type Example = { title: string; state: Partial<State> };

const dc = (title: string, script: string, rest: Partial<State> = {}): Example => ({
  title,
  state: { script, input: "", bugForBug: false, at: 0, ...rest },
});

export const FIRST_SCRIPT = "4k\n1000 1.07 30^ *\np\n";

export const SCRIPTS: Example[] = [
  dc("Thirty years at 7%", FIRST_SCRIPT),
  dc("Rotate three values", "1 2 3\n3R\nf\n"),
  dc("A factorial, from input", "[d 1- d1<f *]sf\n? lfx p\n", { input: "30\n" }),
  dc("What follows an error", "1 0/\n42p\n"),
  dc("Long division on a PDP-11", "1083221002471 999927/ p\n", { bugForBug: true }),
  dc("Where a long number wraps", "2 256^ p\n"),
];

export const FIRST_SHELL_SCRIPT = `#!/bin/sh
# How much of a quota is used, and how much is left.
share=$(dc -e "0k $1 $2 100 3R * r / p")
left=$(echo "$2 $1 - p" | dc -)
echo "$share% used, $left left"
`;

export const SHELL_SCRIPTS: Example[] = [
  { title: "A share of a quota", state: { shell: FIRST_SHELL_SCRIPT } },
  {
    title: "Minutes and seconds",
    state: { shell: '#!/bin/sh\necho "$1 60 ~ r n [ min ]P n [ s]p" | dc\n' },
  },
  {
    title: "A script in a here-document",
    state: { shell: "#!/bin/sh\ndc - <<END\n8k\n$1 v p\nEND\n" },
  },
];
