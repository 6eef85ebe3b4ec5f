# dc's arithmetic in awk. A number is a string, so that it keeps its decimals, and is worked on as a whole
# number of at most 15 digits, which a double holds exactly. A replacement gets only the functions that it
# calls, each on one line. BusyBox's awk may lack `^` and `sqrt`, and reads `010` as octal unless a blank leads.
function fail() { print "awk: no exact result in 15 digits" > "/dev/stderr"; exit 1 }
function fit(x, n) { if (!(x < 1e15 && x > -1e15) || n > 99) fail(); return sprintf("%." n "f", x / ("1e" n)) }
function places(x) { return match(x, /[.][0-9]*/) ? RLENGTH - 1 : 0 }
function scaled(x, n) {
    sub(/_/, "-", x);
    if (x !~ /^ *-?[0-9]*[.]?[0-9]*$/ || x !~ /[0-9]/) fail();
    return fit((" " x "e" n) + 0, 0) + 0
}
function max(m, n) { return m + 0 > n + 0 ? m + 0 : n + 0 }
function cut(x, n) { return n < places(x) ? substr(x, 1, length(x) - places(x) + n) : x }
function plus(x, y, n) { n = max(places(x), places(y)); return fit(scaled(x, n) + scaled(y, n), n) }
function minus(x, y, n) { n = max(places(x), places(y)); return fit(scaled(x, n) - scaled(y, n), n) }
function product(x, y) { return fit(scaled(x, places(x)) * scaled(y, places(y)), places(x) + places(y)) }
function times(x, y) { return cut(product(x, y), max(scale, max(places(x), places(y)))) }
function over(x, y, n, q) {
    n = max(places(x), places(y)); x = scaled(x, n); y = scaled(y, n);
    if (!y) fail();
    for (n = 0; n <= scale && n < 100; n++) { q = q * 10 + int(x / y); x = x % y * 10 }
    return fit(q, scale + 0)
}
function modulo(x, y, n) {
    n = max(scale + places(y), places(x));
    return fit(scaled(x, n) - scaled(over(x, y), scale + 0) * scaled(y, n - scale), n)
}
function power(x, n, p, i) {
    n = scaled(cut(n, 0), 0);
    if (n * n > 1e8) fail();
    for (p = 1; i < n || i < -n; i++) p = product(p, x);
    return n < 0 ? over(1, p) : cut(p, max(scale, places(x)))
}
function root(x, n, y, r) {
    n = places(x); y = scaled(x, 2 * n);
    if (y < 0) fail();
    if (!y || y == ("1e" 2 * n) + 0) return y ? 1 : 0;
    for (r = y; r * r > y;) r = int((r + int(y / r)) / 2);
    for (y -= r * r; n < scale && y < 9e13; n++) { y *= 100; for (r *= 10; 2 * r < y; r++) y -= 2 * r + 1 }
    return n < scale ? fail() : fit(r, n)
}
function typed(x, y, i) {
    if (x !~ /^[0-9A-F]+$/) fail();
    for (i = 1; i <= length(x); i++) y = y * ibase + index("0123456789ABCDEF", substr(x, i, 1)) - 1;
    return fit(y, 0)
}
function shown(x) {
    x = fit(scaled(x, places(x)), places(x)); sub(/^0/, "", x); sub(/^-0/, "-", x);
    return x ~ /[1-9]/ ? x : 0
}
function based(x, y, t) {
    if (places(x) || obase < 2 || obase > 16) fail();
    x = scaled(x, 0);
    for (y = x < 0 ? -x : x; y || t == ""; y = int(y / obase)) t = substr("0123456789ABCDEF", y % obase + 1, 1) t;
    return (x < 0 ? "-" : "") t
}
