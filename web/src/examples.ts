import type { State } from "./state";

export type Example = { title: string; state: Partial<State> };

const dc = (title: string, script: string, rest: Partial<State> = {}): Example => ({
  title,
  state: { script, input: "", bugForBug: false, at: 0, ...rest },
});

const file = (title: string, shell: string, name = ""): Example => ({
  title,
  state: { shell, name, language: null },
});

export const FIRST_SCRIPT = "4k\n1000 1.07 30^ *\np\n";

export const SCRIPTS: Example[] = [
  dc("Thirty years at 7%", FIRST_SCRIPT),
  dc("Rotate three values", "1 2 3\n3R\nf\n"),
  dc("A factorial, from input", "[d 1- d1<f *]sf\n? lfx p\n", { input: "30" }),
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
  file("A share of a quota", FIRST_SHELL_SCRIPT),
  file("Minutes and seconds", '#!/bin/sh\necho "$1 60 ~ r n [ min ]P n [ s]p" | dc\n'),
  file("A script in a here-document", "#!/bin/sh\ndc - <<END\n8k\n$1 v p\nEND\n"),
  file("A percentage that is cut", '#!/bin/sh\necho "$(dc -e "$1 $2 / 100 * p")%"\n'),
  file("A Makefile", 'N = 42\nkey:\n\tdc -e "$(N) 65537 1001 | p"\n', "Makefile"),
];
