"""The four cases of Qiao, Liu and Huan (2022), rerun and judged."""
