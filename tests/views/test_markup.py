from deedev_cli.views.markup import Best, TextTable, latex_text, markdown_text, to_latex, to_markdown

TABLE = TextTable(
    "Cost ($)", ["Name", "Gap"], [["[red]a|b", Best("1.5%")], ["$x_1$", "-2,000"]], "50% & more"
)


def test_markdown_keeps_text_as_text():
    assert to_markdown("<b>", [TABLE], []).splitlines()[:8] == [
        r"# \<b\>",
        "",
        r"## Cost (\$)",
        "",
        "| Name | Gap |",
        "| --- | ---: |",
        r"| \[red\]a\|b | **1.5%** |",
        r"| \$x_1\$ | -2,000 |",
    ]
    assert markdown_text("_a_ *b*\n`c`") == r"\_a\_ \*b\* \`c\`"


def test_latex_keeps_text_as_text():
    lines = to_latex([TABLE]).splitlines()
    assert r"\caption{Cost (\$). 50\% \& more}" in lines
    assert r"{[}red{]}a\textbar{}b & \textbf{1.5\%} \\" in lines
    assert r"\$x\_1\$ & $-$2,000 \\" in lines
    assert latex_text(r"\input{~}") == r"\textbackslash{}input\{\textasciitilde{}\}"
