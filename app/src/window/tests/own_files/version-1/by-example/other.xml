<ferry><leaves>Mull</leaves><returns>Iona</returns></ferry>
