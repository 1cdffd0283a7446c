"""The few words that the pages and the report cannot do without. docs/glossary.md repeats them."""

GLOSSARY = {
    "Backtest": "A replay of each strategy over your own past loans, in which every review sees "
    "only what was known in its month.",
    "Bad": "A loan that defaulted within the horizon. Every other loan is good, even one that "
    "defaulted later.",
    "Band": "A range of scores that is counted together. Advice is a band's edge, or a limit.",
    "Break-even": "The score at which a loan is expected to make nothing. Its odds of being good "
    "are D/L to 1.",
    "Cohort": "The loans scored in one month, also called a vintage. It is mature once the "
    "horizon has passed.",
    "Cutoff": "The riskiest score that is accepted. The live cutoff is the one that decisions "
    "use; any other is advice.",
    "D/L": "How many good loans it takes to pay for one bad one. D is the loss on a bad loan, and "
    "L is the profit that is lost by declining a good one.",
    "Expected cost": "The losses on bad loans accepted, plus the profit lost on good ones "
    "declined. What a cutoff saves in cost, it adds to profit.",
    "Gini": "How well the score ranks risk, from 0 for not at all to 1 for perfectly. KS is "
    "another measure of the same.",
    "Guardrail": "A limit on the live cutoff. A change that breaks one waits as a proposal until "
    "an admin approves it.",
    "Horizon": "How long a loan is followed before it is called good: usually 12 months.",
    "Interval": "The range that holds the true figure 19 times in 20, if the future is like the "
    "recent past.",
    "Log odds": "The logarithm of goods over bads. It rises in about a straight line with a "
    "credit score, and the slope says how fast.",
    "Phi": "How closely accept and decline match good and bad, up to 1. It ignores costs, so the "
    "best phi is seldom the cheapest cutoff.",
    "Stability index": "How far the mix of scores has moved from a baseline (PSI). Under 0.1 is "
    "a small move, and over 0.25 a large one.",
    "Strategy": "A rule for when to review the cutoff. static never moves it, and adaptive moves "
    "it whenever that is worth doing.",
    "Suspect": "Said of a cohort whose figures look like a broken extract. No move that rests on "
    "it goes live until a person acts.",
    "Swap set": "The applicants whom a change of cutoff treats differently.",
    "Test share": "A small random share of applicants just below the cutoff who are accepted, so "
    "that their risk is measured and not guessed.",
    "Tracked line": "Today's risk at each score, as the risk model forecasts it from every month "
    "of outcomes. It is steadier than the line through any one cohort.",
}
