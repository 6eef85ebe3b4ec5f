//! `cargo bench --bench gmp -- [WORDS...]` times `dc`'s operations beside GMP's, which it needs (`libgmp-dev`).
//! dc's time is that of a script with the operation, less that of the same script without.

#![expect(unsafe_code, reason = "GMP is a C library")]

mod support;

use std::ffi::{CString, c_char, c_int, c_void};
use std::process::Command;
use std::time::Instant;

use support::{DC, arguments, median, print_header, seconds};

const WORDS: [usize; 8] = [2, 4, 8, 16, 64, 256, 1000, 20_000];
const RUNS: usize = 31;
/// About how long GMP is given for each run.
const SECONDS: f64 = 0.01;

#[repr(C)]
struct Integer(c_int, c_int, *mut c_void);

type Operation = unsafe extern "C" fn(*mut Integer, *const Integer, *const Integer);

#[link(name = "gmp")]
unsafe extern "C" {
    fn __gmpz_init(out: *mut Integer);
    fn __gmpz_set_str(out: *mut Integer, text: *const c_char, base: c_int) -> c_int;
    fn __gmpz_get_str(out: *mut u8, base: c_int, value: *const Integer) -> *mut u8;
    fn __gmpz_add(out: *mut Integer, a: *const Integer, b: *const Integer);
    fn __gmpz_mul(out: *mut Integer, a: *const Integer, b: *const Integer);
    fn __gmpz_tdiv_q(out: *mut Integer, a: *const Integer, b: *const Integer);
    fn __gmpz_tdiv_r(out: *mut Integer, a: *const Integer, b: *const Integer);
}

// SAFETY, throughout: every `Integer` has been initialised, texts end in NUL, and a buffer has room for its digits.
impl Integer {
    fn new(digits: &str) -> Self {
        let mut integer = Self(0, 0, std::ptr::null_mut());
        unsafe { __gmpz_init(&mut integer) };
        integer.read(&CString::new(digits).unwrap());
        integer
    }

    fn read(&mut self, digits: &CString) {
        assert_eq!(unsafe { __gmpz_set_str(self, digits.as_ptr(), 10) }, 0);
    }

    fn set(&mut self, operation: Operation, a: &Self, b: &Self) {
        unsafe { operation(self, a, b) }
    }

    fn print(&self, buffer: &mut Vec<u8>, base: c_int) {
        buffer.reserve(64 * self.1.unsigned_abs() as usize + 2);
        unsafe { __gmpz_get_str(buffer.as_mut_ptr(), base, self) };
    }
}

/// dc's time for a command, less that for a second, over that of `work`. `setup` fills the registers.
fn ratio(setup: &str, commands: [&str; 2], mut work: impl FnMut()) -> f64 {
    let mut time = |count: usize| {
        let started = Instant::now();
        (0..count).for_each(|_| work());
        started.elapsed().as_secs_f64()
    };
    let count = (0..).map(|power| 2 << power).find(|&count| time(count) > SECONDS).unwrap();
    let scripts = commands.map(|command| {
        let script = tempfile::NamedTempFile::new().unwrap();
        // A number in a macro is read only once.
        let body = match commands[0].starts_with(|first: char| first.is_ascii_digit()) {
            true => format!("{command}\n").repeat(count),
            false => format!("{count}si [{command} li1-dsi0<L]dsLx\n"),
        };
        std::fs::write(&script, format!("{setup} 0sz\n{body}")).unwrap();
        script
    });
    let one_run = |_| {
        let [with, without] =
            scripts.each_ref().map(|script| seconds(&mut Command::new(DC), script.path()));
        (with - without) / time(count)
    };
    median((0..RUNS).map(one_run).collect())
}

fn main() {
    let named: Vec<usize> =
        arguments().iter().map(|words| words.parse().expect("a count of words")).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    print_header([
        "words",
        "`+`",
        "`*`",
        "square",
        "`/`",
        "`%`",
        "`*` and cut",
        "reading",
        "`p`",
        "`7o p`",
    ]);
    for &words in if named.is_empty() { &WORDS[..] } else { &named } {
        let length = (words as f64 * 64.0 * std::f64::consts::LOG10_2) as usize;
        let texts: [String; 3] = [1, 1, 2].map(|times| {
            std::iter::once('8').chain((1..times * length).map(|_| rng.digit(10))).collect()
        });
        let [a, b, long] = texts.each_ref().map(|text| Integer::new(text));
        let unit = Integer::new(&format!("1{}", "0".repeat(length)));
        let (mut out, mut cut, mut buffer) = (Integer::new("0"), Integer::new("0"), Vec::new());
        let [first, second, third] = &texts;
        let setup = format!("{first}lFxsa {second}lFxsb {third}lFxsc .{first}lFxsd .{second}lFxse");
        // A long number that has been typed is in decimal, and its product with a long power is not.
        let setup = format!("[dZ4* 2r^sy dXk ly* ly/ 0k]sF {setup}");
        let typed = CString::new(&**first).unwrap();
        let ratios = [
            ratio(&setup, ["lalb+sz", "lasz"], || out.set(__gmpz_add, &a, &b)),
            ratio(&setup, ["lalb*sz", "lasz"], || out.set(__gmpz_mul, &a, &b)),
            ratio(&setup, ["lad*sz", "lasz"], || out.set(__gmpz_mul, &a, &a)),
            ratio(&setup, ["lclb/sz", "lasz"], || out.set(__gmpz_tdiv_q, &long, &b)),
            ratio(&setup, ["lclb%sz", "lasz"], || out.set(__gmpz_tdiv_r, &long, &b)),
            ratio(&setup, ["ldle*sz", "lasz"], || {
                out.set(__gmpz_mul, &a, &b);
                cut.set(__gmpz_tdiv_q, &out, &unit);
            }),
            // The sum needs the typed number in binary, and gives one to print that has no digits yet.
            ratio(&setup, [&format!("{first} lb+sz"), "lalb+sz"], || out.read(&typed)),
            ratio(&setup, ["lalb+psz", "lalb+sz"], || a.print(&mut buffer, 10)),
            ratio(&(setup.clone() + " 7o"), ["lalb+psz", "lalb+sz"], || a.print(&mut buffer, 7)),
        ];
        println!("| {words} | {} |", ratios.map(|ratio| format!("{ratio:.1}")).join(" | "));
    }
}
