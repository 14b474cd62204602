\\ Writes special.tsv: curves of the kinds that break SEA, with their orders from PARI/GP.
\\ Run it as: gp -q tests/data/generate.gp > tests/data/special.tsv
setrand(2026);
row(kind, E) = print(kind, "\t", E.p, "\t", lift(E.a4), "\t", lift(E.a6), "\t", ellcard(E));
normprime(D, bits, f = 1) = my(p, t); until(p % 4 == 0 && isprime(p / 4), t = 2 + f * random(2^(bits \ 2) \ f); p = t^2 - D * (f * random(2^(bits \ 2) \ (f * sqrtint(-D))))^2); p / 4;
cmcurve(D, p) = ellinit(ellfromj(polrootsmod(polclass(D), p)[1]));
step(E, l) = my(r = polrootsmod(polmodular(l, 0, E.j))); ellinit(ellfromj(r[1 + random(#r)]));
print("kind\tp\ta\tb\torder");
{
p = normprime(-3, 120); g = znprimroot(p); for(k = 0, 5, row("j-0", ellinit([0, g^k], p)));
p = normprime(-4, 120); g = znprimroot(p); for(k = 0, 3, row("j-1728", ellinit([g^k, 0], p)));
p = randomprime(2^110, Mod(-1, 420)); row("supersingular", ellinit([0, 5], p)); row("supersingular", E = ellinit([1, 0], p));
for(k = 1, 2, E = step(step(E, 5), 7); row("supersingular", E));
foreach([-7, -8, -11, -12, -16, -27, -28, -163, -15, -23, -420, -1555, -9563], D, row("cm", cmcurve(D, normprime(D, 110))));
foreach([-3, -4], D, foreach([2, 3, 5, 7, 13], l, row("isogenous-to-0-or-1728", cmcurve(D * l^2, normprime(D * l^2, 100)))));
foreach([2, 3, 5, 7, 13], l, E = cmcurve(-10007, normprime(-10007, 120, l^3)); row("volcano-surface", E); row("volcano-slope", step(E, l)));
row("all-isogenies-rational", cmcurve(-10007, normprime(-10007, 130, 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23)));
foreach([8, 12, 20, 40, 60], bits, until(isprime(p), n = 2^bits + random(2^bits); p = 7 * n^2 + 1); E = cmcurve(-7, p); row("nearly-square-group", E); row("nearly-square-group", ellinit(elltwist(E))));
foreach([8, 16, 50], bits, until(isprime(p), n = 2^bits + random(2^bits); p = n^2 + 1); row("square-group", ellinit([-1, 0], p)));
foreach([-11, -1003], D, until(p % 4 == 0 && isprime(p / 4), p = 1 - D * random(2^55)^2); E = cmcurve(D, p / 4); row("anomalous", E); row("anomalous", ellinit(elltwist(E))));
foreach([-115, -1003], D, until(p % 4 == 0 && isprime(p / 4), p = random(2^56)^2 - D); E = cmcurve(D, p / 4); row("hasse-edge", E); row("hasse-edge", ellinit(elltwist(E))));
foreach([13, 14, 31, 32, 45, 46, 49, 63, 64, 94, 95, 98, 127, 128, 143, 144, 192], bits, foreach([precprime(2^bits), nextprime(2^bits)], p, row("boundary", ellinit([random(p), random(p)], p))));
}
quit
