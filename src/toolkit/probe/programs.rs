//! Seeded programs that always end, and that have no `!`.

use fastrand::Rng;

fn pick(rng: &mut Rng, choices: &'static str) -> String {
    rng.choice(choices.split(' ').collect::<Vec<_>>()).unwrap_or_default().to_owned()
}

fn number(rng: &mut Rng) -> String {
    let digits = |rng: &mut Rng, most: usize| {
        (0..rng.usize(1..=most)).map(|_| rng.digit(10)).collect::<String>()
    };
    let sign = if rng.u8(..6) == 0 { "_" } else { "" };
    match rng.u8(..12) {
        0..5 => format!("{sign}{}", pick(rng, "0 1 2 3 7 10 100")),
        5..8 => format!("{sign}{}", digits(rng, 5)),
        8 => format!("{sign}{}", digits(rng, 45)),
        9 => format!("{sign}.{}", digits(rng, 3)),
        _ => format!("{sign}{}.{}", digits(rng, 3), digits(rng, 4)),
    }
}

fn words(rng: &mut Rng, count: usize, depth: usize) -> String {
    let word = |rng: &mut Rng| match rng.u8(..100) {
        0..18 => number(rng),
        18..48 => format!("{}{}{}", number(rng), pick(rng, "+ - * / % + - * /"), pick(rng, "p ")),
        48..53 => format!("{}^p", pick(rng, "0 1 2 3 5 _1 _2")),
        53..59 => pick(rng, "0k 1k 2k 5k 20k"),
        59..62 => pick(rng, "2o 8o 16o 100o Ao 8i Ai"),
        62..76 => pick(rng, "p p d z v f Z X K I O + - * /"),
        76..79 => pick(rng, "r n ~ 65P [word]P [word]p"),
        79..88 => pick(rng, "dsa la dSb dSbLb d1:c 1;c"),
        88..90 if depth > 0 => pick(rng, "q 1Q 2Q"),
        _ if depth < 2 => {
            let count = rng.usize(1..4);
            let name = ["m", "w"][depth];
            let body = words(rng, count, depth + 1);
            if rng.bool() {
                format!("[{body} ]x")
            } else {
                format!("[{body} ]s{name} {} 1{}{name}", rng.u8(..3), pick(rng, "< > ="))
            }
        }
        _ => "p".to_owned(),
    };
    (0..count).map(|_| word(rng)).collect::<Vec<_>>().join(" ")
}

pub fn programs(seed: u64) -> impl Iterator<Item = String> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || {
        let count = rng.usize(2..9);
        format!("{} {} {} f", number(&mut rng), number(&mut rng), words(&mut rng, count, 0))
    })
}
