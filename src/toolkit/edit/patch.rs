//! A change to a file, as a patch that `patch` and `git apply` take.

use similar::{Algorithm, udiff::UnifiedHunkHeader};

/// Byte for byte, in any encoding. `folders` go before the old name and the new one, as `a/` and `b/` do.
pub fn patch(path: &[u8], folders: [&str; 2], old: &[u8], new: &[u8]) -> Vec<u8> {
    if old == new {
        return Vec::new();
    }
    // Git refuses a name with `./` in it.
    let steps: Vec<&[u8]> = path.split(|&byte| byte == b'/').filter(|step| *step != b".").collect();
    let mut patch = Vec::new();
    for (mark, folder) in ["--- ", "+++ "].into_iter().zip(folders) {
        patch.extend(mark.bytes());
        patch.extend(header_name(&[folder.as_bytes(), &steps.join(&b'/')].concat()));
        patch.push(b'\n');
    }
    let [old, new] =
        [old, new].map(|text| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    for group in
        similar::group_diff_ops(similar::capture_diff_slices(Algorithm::Patience, &old, &new), 3)
    {
        patch.extend(format!("{}\n", UnifiedHunkHeader::new(&group)).bytes());
        for change in group.iter().flat_map(|op| op.iter_changes(&old, &new)) {
            patch.extend(change.tag().to_string().bytes());
            patch.extend(change.value());
            if !change.value().ends_with(b"\n") {
                patch.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    patch
}

/// A name with a space is ended by a tab. One with odder bytes is quoted as in C.
fn header_name(name: &[u8]) -> Vec<u8> {
    let is_odd = |byte: &u8| byte.is_ascii_control() || b"\"\\".contains(byte);
    if !name.iter().any(is_odd) && name.trim_ascii() == name {
        return [name, if name.contains(&b' ') { b"\t" } else { b"" }].concat();
    }
    let mut quoted = vec![b'"'];
    for byte in name {
        if is_odd(byte) {
            quoted.extend(format!("\\{byte:03o}").bytes());
        } else {
            quoted.push(*byte);
        }
    }
    quoted.push(b'"');
    quoted
}
