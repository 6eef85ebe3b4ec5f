//! A row of a long multiplication or division: some words times one word, added to or taken from others.
//!
//! A row has two carries, one between the halves of its products and one in the sum. Processors with
//! BMI2 and ADX keep them in two flags. No compiler makes use of that, so those rows are in assembly.

use super::processor::has_two_carries;

/// How this processor does a row.
#[derive(Clone, Copy)]
pub struct Rows {
    has_two_carries: bool,
}

impl Rows {
    /// For a few words, which the compiler can then keep in processor registers from row to row.
    pub const PORTABLE: Self = Self { has_two_carries: false };

    #[inline(always)]
    pub fn new() -> Self {
        Self { has_two_carries: has_two_carries() }
    }

    /// `words = of * factor`, on slices of one length. Returns the word that goes above.
    #[inline(always)]
    pub fn set(self, words: &mut [u64], of: &[u64], factor: u64) -> u64 {
        self.row::<SET>(words, of, factor)
    }

    /// The same for `words += of * factor`.
    #[inline(always)]
    pub fn add(self, words: &mut [u64], of: &[u64], factor: u64) -> u64 {
        self.row::<ADD>(words, of, factor)
    }

    /// `words -= of * factor`. Returns what is still owed above.
    #[inline(always)]
    pub fn subtract(self, words: &mut [u64], of: &[u64], factor: u64) -> u64 {
        self.row::<SUBTRACT>(words, of, factor)
    }

    #[inline(always)]
    fn row<const KIND: u8>(self, words: &mut [u64], of: &[u64], factor: u64) -> u64 {
        let of = &of[..words.len()];
        if self.has_two_carries {
            #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
            return assembly::row::<KIND>(words, of, factor);
        }
        let mut carry = 0;
        for (place, &word) in words.iter_mut().zip(of) {
            let addend = if KIND == ADD { *place } else { 0 };
            let (low, high) = word.carrying_mul_add(factor, addend, carry);
            let borrowed;
            (*place, borrowed) =
                if KIND == SUBTRACT { place.overflowing_sub(low) } else { (low, false) };
            carry = high + u64::from(borrowed);
        }
        carry
    }
}

const SET: u8 = 0;
const ADD: u8 = 1;
const SUBTRACT: u8 = 2;

#[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
#[expect(unsafe_code, reason = "see docs/performance.md for the gain")]
mod assembly {
    use super::{ADD, SET, SUBTRACT};

    /// Called only where the processor has BMI2 and ADX.
    #[inline(always)]
    pub(super) fn row<const KIND: u8>(words: &mut [u64], of: &[u64], factor: u64) -> u64 {
        let (blocks, rest) = words.as_chunks_mut::<8>();
        let (of_blocks, of_rest) = of.as_chunks::<8>();
        let mut carry = 0;
        for (words, of) in blocks.iter_mut().zip(of_blocks) {
            carry = block::<KIND, 8>(words, of, factor, carry);
        }
        seq_macro::seq!(N in 1..8 {
            match rest.len() {
                #(N => block::<KIND, N>(rest, of_rest, factor, carry),)*
                _ => carry,
            }
        })
    }

    #[inline(always)]
    fn block<const KIND: u8, const N: usize>(
        words: &mut [u64],
        of: &[u64],
        factor: u64,
        mut carry: u64,
    ) -> u64 {
        let (words, of) = (&mut words[..N], &of[..N]);
        // SAFETY: the processor has the instructions, and only `N` words of each slice are touched.
        unsafe {
            std::arch::asm!(
                "xor {zero:e}, {zero:e}",
                // A difference is a sum with the complement, and one more.
                ".if {subtracts}",
                "stc",
                ".endif",
                ".irp index, 0, 1, 2, 3, 4, 5, 6, 7",
                ".if \\index < {count}",
                "mulx {high}, {low}, [{of} + 8 * \\index]",
                "adox {low}, {carry}",
                "mov {carry}, {high}",
                ".if {subtracts}",
                "not {low}",
                ".endif",
                ".if {reads}",
                "adcx {low}, [{words} + 8 * \\index]",
                ".endif",
                "mov [{words} + 8 * \\index], {low}",
                ".endif",
                ".endr",
                "adox {carry}, {zero}",
                ".if {subtracts}",
                "sbb {carry}, -1",
                ".elseif {adds}",
                "adcx {carry}, {zero}",
                ".endif",
                count = const N,
                reads = const (KIND != SET) as u8,
                adds = const (KIND == ADD) as u8,
                subtracts = const (KIND == SUBTRACT) as u8,
                words = in(reg) words.as_mut_ptr(),
                of = in(reg) of.as_ptr(),
                carry = inout(reg) carry,
                zero = out(reg) _,
                low = out(reg) _,
                high = out(reg) _,
                in("rdx") factor,
                options(nostack),
            );
        }
        carry
    }
}
