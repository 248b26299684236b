"""Build _build/student, the site without solutions."""

from press.editions.student import main

main()
