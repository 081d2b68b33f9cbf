<ferry><leaves>Oban</leaves><returns>Oban</returns></ferry>
