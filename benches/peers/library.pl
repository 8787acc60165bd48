% What benches/library measures, in SWI-Prolog: swipl -O -g main -t halt library.pl
% Both start from a list in their own memory. Here the checksum is not timed, since nothing is lazy.
:- use_module(library(assoc)).

numbers(0, _, []) :- !.
numbers(Count, Seed, [Next|Rest]) :- Next is Seed * 48271 mod 2147483647, Left is Count - 1, numbers(Left, Next, Rest).

letters(N, [Code|Codes]) :- Code is 0'a + N mod 26, ( N >= 26 -> M is N // 26, letters(M, Codes) ; Codes = [] ).
word(Number, Word) :- N is Number mod 50000 * 7919, letters(N, Codes), atom_codes(Word, Codes).

checksum([], Sum, Sum).
checksum([Item|Items], SoFar, Sum) :- Next is (SoFar * 31 + Item) mod 1000000007, checksum(Items, Next, Sum).

tally([], Counts, Counts).
tally([Word|Words], Before, Counts) :-
    ( get_assoc(Word, Before, N) -> M is N + 1 ; M = 1 ), put_assoc(Word, Before, M, After), tally(Words, After, Counts).

counts(Words, Values) :- empty_assoc(Empty), tally(Words, Empty, Counts), assoc_to_values(Counts, Values).

timed(Name, Work, Input) :-
    garbage_collect, statistics(cputime, Start), call(Work, Input, Items), statistics(cputime, End), checksum(Items, 0, Result),
    Seconds is End - Start, format("~w ~e~n~w_result ~w~n", [Name, Seconds, Name, Result]).

main :-
    numbers(1000000, 42, Numbers),
    timed(numbers, msort, Numbers),
    maplist(word, Numbers, Words), timed(words, counts, Words).
